"""silhouette: frames → a few numbers for each person in view, and the frames that pose should look at."""
