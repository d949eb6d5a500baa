"""Words that several fields share, in English, German, French, Spanish, Portuguese, Dutch and Italian."""

from __future__ import annotations

import re
import unicodedata

YES = "yes, y, true, 1, x, on, ✓, ja, j, wahr, oui, vrai, si, verdadero, sim, verdadeiro, waar, vero"
NO = "no, n, false, 0, off, nein, falsch, non, faux, falso, nao, nee, onwaar"
IN_USE = {
    "yes": "active, available, enabled, in service, ok, working",
    "no": "inactive, unavailable, not available, disabled, cancelled, canceled, out of service, off road, "
    "off the road, repair, in repair, maintenance, workshop, in the garage, sick, holiday, on leave",
}
DEPOT = "depot, warehouse, hub, yard, base, dc, distribution centre, distribution center, hq, lager, magazijn, deposito"

# Parts of titles.
NUMBER = "no/nr/number/nummer/numero"
MOST = "max/maximum/limit/maximal/maximale/maxima/maximo/massima/massimo"
ACTIVE = "active/enabled/aktiv/actif/activo/ativo/actief/attivo"
DAY = "date/dates/day/days/weekday/weekdays"
FOREIGN_DAY = "datum/tag/tage/wochentag/jour/jours/fecha/dia/dias/data/dag/dagen/giorno/giorni"
FOREIGN_START = "von/ab/beginn/startzeit, /heure debut, /hora inicio, desde, vanaf/begintijd/starttijd, /ora inizio"
FOREIGN_END = "bis/ende/endzeit, /heure/hora fin, hasta, /hora fim, tot/eindtijd, /ora fine"

# A column binds nothing if its title has one of the NOTES, or only words of the other three lists.
NOTES = (
    "note notes comment comments remark remarks instruction instructions description phone telephone tel mobile fax "
    "email mail notiz notizen bemerkung bemerkungen hinweis hinweise kommentar beschreibung telefon handy remarque "
    "remarques commentaire commentaires portable courriel nota notas observaciones comentarios descripcion telefono "
    "movil correo observacoes observacao descricao telefone celular opmerking opmerkingen omschrijving telefoon "
    "telefoonnummer telefonnummer descrizione cellulare"
)
ADDRESS = (
    "address addr street house floor flat apartment building city town village suburb county state province country "
    "zip zipcode postcode postal post adresse anschrift strasse str hausnummer plz postleitzahl ort stadt land rue "
    "ville commune pays direccion calle ciudad municipio provincia pais cp endereco rua bairro cidade estado cep adres "
    "straat huisnummer plaats woonplaats gemeente indirizzo via citta comune cap paese"
)
REFERENCE = (
    "id name no nr num number code ref reference invoice po tracking barcode contact company surname driver plate "
    "registration licence license vin nummer kundennummer auftragsnummer referenz ansprechpartner firma fahrer "
    "kennzeichen nom numero societe chauffeur plaque immatriculation nombre codigo referencia contacto empresa "
    "conductor placa matricula nome contato motorista naam klantnummer ordernummer referentie contactpersoon kenteken "
    "codice riferimento contatto autista targa created ordered updated"
)
QUALIFIERS = (
    "customer client recipient order account delivery drop off dropoff shipping billing ship site stop location line "
    "full first last person external internal purchase gate door badge column at on date kunde klant cliente destino "
    "entrega"
)


def folded(text: str) -> str:
    """Return the text in lower case and without accents, as the words here are written."""
    if text.isascii():
        return text.lower()
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    ).casefold()


def words_of(title: str) -> list[str]:
    """Return the folded words of a title, which may also be written in camel case."""
    return re.findall(r"[^\W_]+", folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", title[:100])))
