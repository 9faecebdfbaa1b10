"""The paper's experiments: their studies, the paper's claims, and our verdict on each."""
