"""From a study file to a numbered list of checked runs."""
