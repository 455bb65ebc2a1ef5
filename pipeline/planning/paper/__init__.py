"""The two-stage method of Herrmann, Lu and Schalliol: routes first, then a schedule for them."""
