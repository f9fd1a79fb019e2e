"""The translations of the reports, as gettext catalogues."""
