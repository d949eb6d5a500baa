"""What ruin and recreate does besides, in the rich build: whole orders, reloads and vehicle types."""
