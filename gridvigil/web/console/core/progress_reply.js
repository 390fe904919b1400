// Reads the reply of a long study: lines of progress, a line that describes the answer, and then the answer.

export const PROGRESS_REPLY_TYPE = "application/vnd.gridvigil.progress";
const NEWLINE = 10;

/** The response that the service would have given without progress. Throws if the reply is cut short. */
export async function answerAfterProgress(response, onProgress) {
  const reader = response.body.getReader();
  const pieces = [];
  let unread = new Uint8Array();
  let head;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    if (head) {
      pieces.push(read.value);
      continue;
    }
    unread = new Uint8Array(await new Blob([unread, read.value]).arrayBuffer());
    while (!head && unread.includes(NEWLINE)) {
      const end = unread.indexOf(NEWLINE);
      const line = JSON.parse(new TextDecoder().decode(unread.subarray(0, end)));
      unread = unread.subarray(end + 1);
      head = line.answer;
      if (line.progress) onProgress(line.progress);
    }
  }
  const body = new Blob([unread, ...pieces]);
  if (body.size !== head?.content_length) throw new Error("The reply was cut short.");
  return new Response(body, { status: head.status, headers: { "Content-Type": head.content_type } });
}
