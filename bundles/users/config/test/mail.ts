/** A test sends no mail, whatever `.env` says. */
export default { url: '' }
