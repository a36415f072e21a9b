/** A gateway answered wrongly or not at all, as opposed to a failure of the benchmark's own tools. */
export class WrongReply extends Error {}
