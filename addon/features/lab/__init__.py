"""The Lab subject: Relative Motion, and rigs that demonstrate the book's later chapters."""
