"""Files of joints, markers and keypoints: `formats` knows each tool's own, and `tables` any rows of cells."""
