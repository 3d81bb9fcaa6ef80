// Who has signed in, and the site's languages and resources.

export const session = { user: "", site: "", languages: [], resources: [], writable: [], hasCatalog: false };

export const sourceLanguage = () => session.languages[0];
export const targetLanguages = () => session.languages.slice(1);
export const languageOf = (code) => session.languages.find((language) => language.code === code);
export const mayEdit = ({ resource, locale }) => languageOf(locale).edit && session.writable.includes(resource);
export const mayPublish = (place) => mayEdit(place) && languageOf(place.locale).publish;

export function nameOf(code) {
  const title = languageOf(code)?.title || code;
  try {
    return title === code ? new Intl.DisplayNames(["en"], { type: "language" }).of(code) : title;
  } catch {
    return title;
  }
}
