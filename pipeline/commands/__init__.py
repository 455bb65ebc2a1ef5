"""What each command does, apart from how the terminal shows it.

The stages are imported inside the functions, so that `import podroute` loads no GIS library.
"""
