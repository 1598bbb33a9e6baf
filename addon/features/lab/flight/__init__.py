"""The Flight sub-panel."""
