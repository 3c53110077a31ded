"""Reading matrices from text and files, and writing answers in other formats."""
