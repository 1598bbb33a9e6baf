"""The operators and panels of Repair, one module a tool."""
