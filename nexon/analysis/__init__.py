"""What is learned from a fit: STRING support, hubs, enrichment, robustness and claims."""
