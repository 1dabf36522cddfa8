// Starts Swagger UI, without the badge that would send the API's address to an outside validator.

SwaggerUIBundle({ url: "openapi.json", dom_id: "#reference", deepLinking: true, validatorUrl: null });
