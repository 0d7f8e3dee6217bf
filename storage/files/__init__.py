"""Networks and results as CSV files and workbooks."""
