"""The ecosystem's own objects. Each bridge needs an optional extra, and is imported by its name."""
