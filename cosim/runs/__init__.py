"""One run: open the slaves, fly, and keep the record of it."""
