"""Tell order from chaos with the Linear Dependence Index."""
