-- The role that the services run as. `safeworking grant` gives it its rights.
\getenv password SERVICE_PASSWORD
CREATE ROLE safeworking_service LOGIN PASSWORD :'password';
