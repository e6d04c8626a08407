"""Numbers, sentences and tables, as the page, the command line and the exports all give them."""
