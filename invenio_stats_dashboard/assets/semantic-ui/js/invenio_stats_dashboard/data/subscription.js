import { request } from "./transport";

// Each gives { frequency, next, email, paused }; the first two are null without one.
export const readSubscription = (url) => request(url, "GET");
export const subscribe = (url, frequency) => request(url, "PUT", { frequency });
export const unsubscribe = (url) => request(url, "DELETE");
