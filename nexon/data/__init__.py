"""Downloads, readers, sample selection and normalisation."""
