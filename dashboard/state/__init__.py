"""What a page is showing, as a value and as a link, and the fits that all pages share."""
