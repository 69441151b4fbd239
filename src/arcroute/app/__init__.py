"""`arcroute app`: a page on this computer in which a planner does the whole job."""
