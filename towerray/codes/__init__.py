"""What is published: rules for members, load codes and catalogs of sections."""
