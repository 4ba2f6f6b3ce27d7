"""From the points to the platform: the record of marks, the marking page, the feedback and the gradebooks."""
