"""The ids of the shell's stores, through which a page's callbacks reach the address bar."""

# Holds the query of the view that is showing. Write to it to change the address without drawing the page again.
LINK = "link"
# Write an address to it, such as `links.href("/", view)`, to open that page.
GO_TO = "go-to"
