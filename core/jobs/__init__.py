"""Jobs: work cut into chunks, any of which may run twice, late, or beside itself."""
