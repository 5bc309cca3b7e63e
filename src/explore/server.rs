//! HTTP on loopback: who may ask, and how much.

use std::io::{self, Read};
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use oxhttp::ListeningServer;
use oxhttp::model::header::{self, HeaderName};
use oxhttp::model::{Body, Method, Request, Response, StatusCode};
use serde_json::{Value, json};

use super::questions::{self, JSON, QUEUES};
use super::{Opened, assets, messages};
use crate::Error;

const MAX_REQUEST_BYTES: u64 = 4 << 20;
const MAX_CONNECTIONS: usize = 100;
/// Longer than a browser keeps a connection that it has opened in advance.
const SILENCE: Duration = Duration::from_secs(75);
/// A connection's own thread has less stack than the commands count on.
const STACK_BYTES: usize = 16 << 20;
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

pub(crate) struct Server {
    listening: ListeningServer,
    address: SocketAddr,
}

struct Site {
    opened: Opened,
    /// Each queue does one piece of work at a time, which bounds the memory.
    queues: [Mutex<()>; QUEUES],
}

type Refusal = (StatusCode, Error);

impl Server {
    /// Port 0 stands for any that is free.
    pub fn start(opened: Opened, port: u16) -> Result<Self, Error> {
        let site = Site { opened, queues: Default::default() };
        let server = oxhttp::Server::new(move |request| site.respond(request))
            .with_global_timeout(SILENCE)
            .with_max_concurrent_connections(MAX_CONNECTIONS);
        // The server does not tell which port it was given, so a free one is found first.
        let address = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(|probe| probe.local_addr());
        address.and_then(|address| Ok(Self { listening: server.bind(address).spawn()?, address })).map_err(
            |error| {
                Error::usage(
                    format!("cannot listen on port {port}: {error}"),
                    "choose another, or leave out --port",
                )
            },
        )
    }

    pub fn address(&self) -> String {
        format!("http://{}/", self.address)
    }

    pub fn wait(self) -> io::Result<()> {
        self.listening.join()
    }
}

impl Site {
    fn respond(&self, request: &mut Request<Body>) -> Response<Body> {
        let (status, (kind, content)) = match self.content(request) {
            Ok(content) => (StatusCode::OK, content),
            Err((status, error)) => {
                let errors = json!({"errors": messages::of(&error.to_string())});
                (status, (JSON, errors.to_string().into()))
            }
        };
        Response::builder()
            .status(status)
            .header(header::CONTENT_TYPE, kind)
            .header(header::CONTENT_SECURITY_POLICY, POLICY)
            .header(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
            .header(header::CACHE_CONTROL, "no-store")
            .header("cross-origin-resource-policy", "same-origin")
            .body(content.into())
            .expect("the headers are valid")
    }

    fn content(&self, request: &mut Request<Body>) -> Result<(&'static str, Vec<u8>), Refusal> {
        if !is_from_the_page(request) {
            return Err(refusal(StatusCode::FORBIDDEN, "only the page itself may ask"));
        }
        let (path, missing) =
            (request.uri().path(), || refusal(StatusCode::NOT_FOUND, "there is no such page"));
        if request.method() == Method::GET {
            return assets::at(path).map(|(kind, text)| (kind, text.into())).ok_or_else(missing);
        }
        let (queue, kind, answer) =
            questions::at(path).filter(|_| request.method() == Method::POST).ok_or_else(missing)?;
        let asked = read_json(request)?;
        let _turn = self.queues[queue as usize].lock();
        let answered = thread::scope(|scope| {
            let worker = thread::Builder::new().stack_size(STACK_BYTES);
            worker.spawn_scoped(scope, || answer(&self.opened, &asked)).ok()?.join().ok()
        });
        match answered {
            Some(Ok(content)) => Ok((kind, content)),
            Some(Err(error)) => Err((StatusCode::UNPROCESSABLE_ENTITY, error)),
            None => Err(refusal(StatusCode::INTERNAL_SERVER_ERROR, "the work could not be done")),
        }
    }
}

fn text_of(request: &Request<Body>, name: HeaderName) -> Option<&str> {
    request.headers().get(name).map(|value| value.to_str().unwrap_or_default())
}

/// Another site may point its name at this computer, or send requests from its own page. Any port will do,
/// since a tunnel may change it.
fn is_from_the_page(request: &Request<Body>) -> bool {
    let host = text_of(request, header::HOST).unwrap_or_default();
    let (name, port) = host.split_once(':').unwrap_or((host, "80"));
    ["127.0.0.1", "localhost"].contains(&name)
        && port.parse::<u16>().is_ok()
        && text_of(request, header::ORIGIN).is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
}

fn read_json(request: &mut Request<Body>) -> Result<Value, Refusal> {
    // No form on another site can send this type.
    if text_of(request, header::CONTENT_TYPE) != Some(JSON) {
        return Err(refusal(StatusCode::UNSUPPORTED_MEDIA_TYPE, "a request must be JSON"));
    }
    let mut bytes = Vec::new();
    let read = request.body_mut().take(MAX_REQUEST_BYTES + 1).read_to_end(&mut bytes);
    if bytes.len() as u64 > MAX_REQUEST_BYTES {
        let message = format!("a request is at most {} MB", MAX_REQUEST_BYTES >> 20);
        return Err((StatusCode::PAYLOAD_TOO_LARGE, Error::usage(message, "shorten the model's text")));
    }
    read.and_then(|_| Ok(serde_json::from_slice(&bytes)?))
        .map_err(|error| refusal(StatusCode::BAD_REQUEST, &format!("cannot read the request: {error}")))
}

fn refusal(status: StatusCode, message: &str) -> Refusal {
    (status, Error::usage(message, "open the address that `epidtm explore` printed"))
}
