"""First contact with a real simulator: each assumption of the backend, tried by a short manoeuvre."""
