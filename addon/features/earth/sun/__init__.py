"""The Sun and Seasons panels."""
