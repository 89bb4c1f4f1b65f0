"""A batch's reports: terminal, JUnit, JSON lines, Markdown and GitHub. Start with `reporter`."""
