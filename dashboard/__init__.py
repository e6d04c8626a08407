"""All that a person sees: pages, figures, exports and the command line."""
