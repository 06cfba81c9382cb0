"""Documents for people: reports and forms as HTML and PDF, and exports of rows."""
