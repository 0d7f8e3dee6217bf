"""Any table as people save it: encodings, numbers, dates and workbooks."""
