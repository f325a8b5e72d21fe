"""What a researcher looks at: the report and its figures."""
