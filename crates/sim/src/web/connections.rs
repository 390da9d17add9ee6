//! Accepting connections, with limits on their number, their idle time and their requests' heads.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};

use super::{MOST_REQUEST_BYTES, PATIENCE};

/// More connections wait until one ends, so that a build always has file descriptors left.
const MOST_CONNECTIONS: usize = 96;
const RETRY: Duration = Duration::from_millis(20);

async fn serve_one(stream: TcpStream, routes: Router) {
    // Without it the page only answers a little later.
    let _ = stream.set_nodelay(true);
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(PATIENCE)
        .max_buf_size(MOST_REQUEST_BYTES)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(routes))
        .with_upgrades();
    // A connection that fails concerns nobody else.
    let _ = connection.await;
}

pub(super) async fn serve(listener: TcpListener, routes: Router) {
    // The task of each connection holds a copy, so that they can be counted.
    let seats = Arc::new(());
    loop {
        if Arc::strong_count(&seats) <= MOST_CONNECTIONS
            && let Ok((stream, _)) = listener.accept().await
        {
            let seat = Arc::clone(&seats);
            let routes = routes.clone();
            tokio::spawn(async move {
                serve_one(stream, routes).await;
                drop(seat);
            });
        } else {
            tokio::time::sleep(RETRY).await;
        }
    }
}
