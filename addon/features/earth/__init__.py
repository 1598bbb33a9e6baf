"""The Earth & Sky subject and its panels."""
