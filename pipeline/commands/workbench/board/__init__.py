"""The board: the page that a dispatcher keeps open through the event."""
