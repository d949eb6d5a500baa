"""What ruin and recreate does besides, in the full build: whole orders, reloads and kinds of vehicle."""
