"""Reading and writing networks in the file formats of other tools."""
