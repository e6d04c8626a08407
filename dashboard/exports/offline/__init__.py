"""One HTML file whose sliders work with no Python and no network."""
