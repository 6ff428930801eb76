"""Tables in CSV files and workbooks, which are written into the problem before it is compiled."""
