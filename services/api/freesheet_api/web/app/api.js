// Calls to the service's public routes. Paths are relative, so the page works under any prefix.

import { askForKey, currentKey } from "./key.js";

const READ_TIMEOUT = 60_000;

/** An error response, with the service's message. If it `isTransient`, the same call may work in a moment. */
export class ApiError extends Error {
  constructor(status, problem) {
    super(problem.detail ?? `The service answered with status ${status}.`);
    this.status = status;
    this.code = problem.code;
    this.isTransient = !status || status === 429 || status >= 500;
    this.faults = problem.faults ?? [];
    this.moreFaults = problem.more_faults ?? 0;
  }
}

function unreachable() {
  throw new ApiError(0, { detail: "The service cannot be reached." });
}

/** The successful response to a request. If the service wants a key, this waits until the user gives it. */
export async function call(path, request = {}) {
  for (;;) {
    const key = currentKey();
    const response = await send(path, request, key).catch(unreachable);
    if (response.ok) return response;
    if (response.status !== 401) throw new ApiError(response.status, await response.json().catch(() => ({})));
    if (key === currentKey()) await askForKey();
  }
}

function send(path, { timeout, ...request }, key) {
  const headers = { ...request.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const signal = timeout ? AbortSignal.any([request.signal, AbortSignal.timeout(timeout)]) : request.signal;
  return fetch(`v1/${path}`, { ...request, headers, signal, cache: "no-store" });
}

export async function json(path, request) {
  return (await call(path, request)).json().catch(unreachable);
}

/** A download, under the name that the service gives it. */
export async function file(path) {
  const response = await call(path);
  const disposition = response.headers.get("Content-Disposition") ?? "";
  const [, encoded] = disposition.match(/filename\*=UTF-8''([^;]+)/i) ?? [];
  const [, plain = "plan.json"] = disposition.match(/filename="([^"]+)"/) ?? [];
  return new File([await response.blob().catch(unreachable)], encoded ? decodeURIComponent(encoded) : plain);
}

/** Posts a multipart form of those `parts` that have a value. */
export function upload(path, parts) {
  const body = new FormData();
  for (const [name, part] of Object.entries(parts)) if (part) body.append(name, part);
  return json(path, { method: "POST", body });
}

/** A GET with a timeout, since a dead connection may otherwise never report an error. */
export function read(path, signal) {
  return json(path, { signal, timeout: READ_TIMEOUT });
}

const randomText = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
let unanswered = null;

/** Submits a job or a study. A retry after a lost answer has the same Idempotency-Key, so only one starts. */
export async function submit(path, document) {
  const body = JSON.stringify(document);
  if (unanswered?.body !== body || unanswered.path !== path) unanswered = { path, body, key: randomText() };
  const headers = { "Content-Type": "application/json", "Idempotency-Key": unanswered.key };
  const answer = await json(path, { method: "POST", headers, body });
  unanswered = null;
  return answer;
}
