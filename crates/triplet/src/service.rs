//! The way from a `SERVICE` to its endpoint.

use std::sync::Arc;

use triplet_engine::ServiceHandler;

use crate::{Query, ServiceCall, ServiceError, Solution, Update};

fn erased<S, E>(
    handler: impl Fn(&ServiceCall) -> Result<S, ServiceError> + Send + Sync + 'static,
) -> ServiceHandler
where
    S: Iterator<Item = Result<Solution, E>> + 'static,
    E: Into<ServiceError>,
{
    Arc::new(move |call| Ok(Box::new(handler(call)?.map(|row| row.map_err(Into::into)))))
}

impl Query {
    /// Lets `SERVICE` reach other endpoints through `handler`, which decides what may be reached
    /// and how. Without one, a query fails where it comes to a `SERVICE`.
    ///
    /// Each call runs on a thread of its own, which a query that is stopped does not wait for.
    ///
    /// ```
    /// use triplet::{Query, RdfFormat, Store};
    ///
    /// let other = Store::temporary()?;
    /// let data = r#"<p:ada> <p:name> "Ada" ."#;
    /// other.bulk_loader().reader("people", data.as_bytes(), RdfFormat::Turtle).run()?;
    ///
    /// let query = Query::parse("ASK { SERVICE <p:people> { ?who <p:name> 'Ada' } }")?;
    /// let query = query.service(move |call| match call.endpoint.as_str() {
    ///     "p:people" => Ok(other.query(&call.query)?.into_solutions()?),
    ///     _ => Err("there is no such endpoint".into()),
    /// });
    /// assert!(Store::temporary()?.execute(&query)?.into_boolean()?);
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn service<S, E>(
        mut self,
        handler: impl Fn(&ServiceCall) -> Result<S, ServiceError> + Send + Sync + 'static,
    ) -> Self
    where
        S: Iterator<Item = Result<Solution, E>> + 'static,
        E: Into<ServiceError>,
    {
        self.limits.settings.service = Some(erased(handler));
        self
    }
}

impl Update {
    /// Lets `SERVICE` in a `WHERE` reach other endpoints. See [`Query::service`].
    pub fn service<S, E>(
        mut self,
        handler: impl Fn(&ServiceCall) -> Result<S, ServiceError> + Send + Sync + 'static,
    ) -> Self
    where
        S: Iterator<Item = Result<Solution, E>> + 'static,
        E: Into<ServiceError>,
    {
        self.limits.settings.service = Some(erased(handler));
        self
    }
}
