import { createClient } from "./client";
import { ApiError, httpTransport } from "./transport";

const echo = async (body) => {
  const queries = Object.entries(body);
  if (queries.some(([, { stat }]) => stat === "bad")) throw new ApiError(400, "No.");
  return Object.fromEntries(queries.map(([label, { stat }]) => [label, stat]));
};

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

test("queries of one tick share a request, and a repeat is not sent", async () => {
  const transport = vi.fn(echo);
  const { ask } = createClient(transport);
  expect(await Promise.all([ask("a", {}), ask("b", {}), ask("a", {})])).toEqual([
    "a",
    "b",
    "a",
  ]);
  await ask("b", {});
  expect(transport.mock.calls.map(([body]) => Object.keys(body).length)).toEqual([2]);
});

test("an answer is asked for again after five minutes", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const transport = vi.fn(echo);
  const { ask } = createClient(transport);
  await ask("a", {});
  vi.setSystemTime(Date.now() + 301000);
  await ask("a", {});
  expect(transport).toHaveBeenCalledTimes(2);
});

test("one refused query leaves the others their answers", async () => {
  const { ask } = createClient(echo);
  const [good, bad] = await Promise.allSettled([ask("a", {}), ask("bad", {})]);
  expect([good.value, bad.reason.message]).toEqual(["a", "No."]);
});

test("an outage is not met with more requests, and is not remembered", async () => {
  const transport = vi.fn(echo).mockRejectedValueOnce(new ApiError(503, "Away."));
  const { ask } = createClient(transport);
  await Promise.allSettled([ask("a", {}), ask("b", {})]);
  expect(transport).toHaveBeenCalledTimes(1);
  expect(await ask("a", {})).toBe("a");
});

const api = { url: "/api/stats", csrfCookie: "csrftoken", csrfHeader: "X-CSRFToken" };

test("a logged-in reader without a token tries again with the one handed out", async () => {
  vi.stubGlobal("fetch", async (url, { headers }) => {
    if (headers["X-CSRFToken"] === "fresh") return Response.json({ ok: 1 });
    document.cookie = "csrftoken=fresh";
    return Response.json({ message: "CSRF cookie not set." }, { status: 400 });
  });
  expect(await httpTransport({ ...api, authenticated: true })({})).toEqual({ ok: 1 });
});

test("an error page that is not JSON still gives its status", async () => {
  vi.stubGlobal("fetch", async () => new Response("<h1>Gateway</h1>", { status: 502 }));
  await expect(httpTransport(api)({})).rejects.toMatchObject({
    status: 502,
    message: "HTTP 502",
  });
});
