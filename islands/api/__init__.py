"""What `import islands` offers: thin public faces on the packages below."""
