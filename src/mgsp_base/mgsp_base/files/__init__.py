"""Reading users' text, tables and numbers, and writing mgsp's own files. Maps are not here."""
