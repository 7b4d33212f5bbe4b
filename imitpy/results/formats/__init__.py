"""Reading and writing `.res`, `.states` and JSON files."""
