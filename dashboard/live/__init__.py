"""The live view behind Explore and presentation mode.

The browser sends the view's link and the controls that were touched; the server answers with the new link, the state
of every control, the words and the panels. The browser's half is assets/live.js.
"""
