import { accepted } from "./transport";

async function request(url, method, body) {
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

// Each gives { frequency, next, email, paused }; the first two are null without one.
export const readSubscription = (url) => request(url, "GET");
export const subscribe = (url, frequency) => request(url, "PUT", { frequency });
export const unsubscribe = (url) => request(url, "DELETE");
