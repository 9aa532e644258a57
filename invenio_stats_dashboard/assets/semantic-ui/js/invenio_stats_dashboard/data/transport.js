export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** The response, unless it is a refusal, which is thrown with the server's reason. */
export async function accepted(response) {
  if (response.ok) return response;
  const { message } = await response.json().catch(() => ({}));
  throw new ApiError(response.status, message ?? `HTTP ${response.status}`);
}

function cookie(name) {
  const pair = document.cookie.split("; ").find((c) => c.startsWith(`${name}=`));
  return pair && pair.slice(name.length + 1).replace(/^"|"$/g, "");
}

/** How the API is asked: as the reader who is logged in, as a guest, or anonymously. */
export const asReader = ({ authenticated, token }, headers = {}) => ({
  // InvenioRDM wants a CSRF token with any cookie, so an anonymous reader sends none.
  credentials: authenticated ? "same-origin" : "omit",
  headers: {
    "Accept-Language": document.documentElement.lang,
    ...(token && { "X-Guest-Token": token }),
    ...headers,
  },
});

/** A function that posts labelled queries to the statistics API. */
export function httpTransport(api) {
  const { url, authenticated, csrfCookie, csrfHeader } = api;
  const post = (body, token) =>
    fetch(url, {
      method: "POST",
      ...asReader(api, {
        "Accept": "application/json",
        "Content-Type": "application/json",
        ...(authenticated && token && { [csrfHeader]: token }),
      }),
      body: JSON.stringify(body),
    });

  const transport = async (body) => {
    // A sandboxed frame may not so much as look at cookies.
    const token = authenticated && cookie(csrfCookie);
    let response = await post(body, token);
    // InvenioRDM hands out a missing or expired token with its refusal.
    if (authenticated && response.status === 400 && cookie(csrfCookie) !== token) {
      response = await post(body, cookie(csrfCookie));
    }
    return (await accepted(response)).json();
  };

  /** Every row of a breakdown, unpaged. */
  transport.all = async (params) => {
    const pairs = Object.entries({ ...params, format: "json" }).flatMap(([name, own]) =>
      [own].flat().map((value) => [name, value])
    );
    const response = await fetch(
      `${url}/breakdown?${new URLSearchParams(pairs)}`,
      asReader(api)
    );
    return (await accepted(response)).json();
  };
  return transport;
}

/** Call one of the page's own routes, as the reader who is logged in. */
export async function request(url, method, body) {
  const response = await fetch(url, {
    method,
    credentials: "same-origin",
    headers: {
      "Accept": "application/json",
      "Accept-Language": document.documentElement.lang,
      ...(body && { "Content-Type": "application/json" }),
    },
    body: body && JSON.stringify(body),
  });
  return (await accepted(response)).json();
}
