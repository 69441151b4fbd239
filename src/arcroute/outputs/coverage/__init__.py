"""What GPS traces show, as a report, a page and layers."""
