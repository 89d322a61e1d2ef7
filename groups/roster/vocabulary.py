"""The words of headings and totals in the main languages, as patterns for folded text."""

import re

from junjo.names.folding import fold


def letters_of(text: str) -> str:
    """Folded, and without spaces, punctuation or vowel signs, so that any spacing spells the same."""
    return re.sub(r"[\W_]", "", fold(text))


def _any_of(words: str) -> str:
    return "(?:{})".format("|".join(map(letters_of, words.split())))


# With their plurals, and the forms that they take beside "id" or "name".
PLAYER = _any_of("""
    player players user users
    Spieler Spielerin Benutzer Nutzer joueur joueurs joueuse utilisateur utilisateurs
    jugador jugadores usuario usuarios jogador jogadores utilizador giocatore giocatori utente utenti
    speler spelers gebruiker gebruikers spelare spiller användar användare bruger bruker
    pelaaja pelaajan pelaajat käyttäjä käyttäjän gracz gracza gracze użytkownik użytkownika
    hráč hráče hráči uživatel uživatele játékos felhasználó jucător jucătorului utilizator
    oyuncu oyuncular kullanıcı pemain pengguna ngườichơi ngườidùng παίκτης παίκτη χρήστης χρήστη
    игрок игрока игроки игроков пользователь пользователя пользователи гравець гравця гравці
    користувач користувача 玩家 用户 用戶 使用者 プレイヤー プレーヤー ユーザー ユーザ 플레이어 사용자 유저
    ผู้เล่น ผู้ใช้ खिलाड़ी उपयोगकर्ता لاعب اللاعب مستخدم المستخدم بازیکن کاربر שחקן משתמש
""")
MEMBER = _any_of("""
    Mitglied Mitglieder Mitglieds Teilnehmer membre membres miembro miembros membro membros membri leden
    medlem członek członkowie üye üyeler anggota thànhviên участник участника участники учасник
    kullanıcıadı oyuncuadı mãngườichơi
    成员 成員 会员 會員 角色 账号 帐号 帳號 账户 メンバー アカウント 멤버 회원 길드원 계정 캐릭터
""")
ID = _any_of("""
    id ids uid Kennung identifiant identifiants identificador identificativo identyfikator tunnus azonosító
    kimliği kimlik mãsố ид айди идентификатор ідентифікатор 编号 編號 识别码 識別碼 아이디 รหัส ไอดี आईडी
    معرف شناسه מזהה
""")
NAME = _any_of("""
    name namen nom nombre nome naam namn navn nimi nazwa jméno nume isim nama
    pseudo pseudonyme Spitzname apodo apelido имя ник никнейм логин ім'я
    名 名称 名稱 名字 姓名 昵称 暱稱 名前 氏名 ニックネーム 명 이름 닉네임 ชื่อ नाम اسم الاسم
""")
OF = _any_of("de du des d del dela do da di dell van s")

TOTAL = _any_of("""
    total totals subtotal grandtotal totalgénéral totalgeral soustotal totale totalecomplessivo totales totaal
    eindtotaal totalt Summe Gesamt Gesamtsumme Gesamtergebnis Ergebnis Zwischensumme Insgesamt Anzahl
    somme suma soma somma summa yhteensä ialt razem łącznie sumakońcowa celkem součet összesen
    toplam geneltoplam jumlah tổng tổngcộng σύνολο итого итог общийитог всего сумма разом всього усього
    合计 总计 總計 合計 小计 小計 总数 総計 汇总 합계 총계 총합계 소계 รวม ผลรวม कुल المجموع الإجمالي جمع סהכ
""")
