"""The files that the commands write: results, instances, starters and the schema."""
