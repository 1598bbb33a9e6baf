"""The Satellites panel and its rigs."""
